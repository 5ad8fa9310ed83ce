declare module 'jstat' {
  const jStat: {
    studentt: { inv(p: number, df: number): number };
    normal: { inv(p: number, mean: number, std: number): number };
    ibeta(x: number, a: number, b: number): number;
    lowRegGamma(a: number, x: number): number;
    gammaln(x: number): number;
  };
  export default jStat;
}
