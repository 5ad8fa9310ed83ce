/** Without the keys whose value is undefined, so that spreading it overrides nothing by accident. */
export function withoutUndefined<T extends object>(object: T): Partial<T> {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as Partial<T>;
}

/** A function that passes each distinct message on to `notice` once. */
export function onceEach(notice?: (message: string) => void): (message: string) => void {
  const told = new Set<string>();
  return (message) => {
    if (!told.has(message)) notice?.(message);
    told.add(message);
  };
}
