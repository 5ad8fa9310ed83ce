// Character codes. The bundler puts them in line, which it does only for a module with no imports.
export const LF = 10;
export const SPACE = 32;
export const QUOTE = 34;
export const APOSTROPHE = 39;
export const DELETE = 127;
