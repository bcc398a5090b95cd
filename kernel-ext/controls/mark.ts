/** The output by which an exercise tells `flintlab run` how it stands. */
export const markType = 'application/vnd.flintlab.mark.v1+json';

export interface Mark {
  name: string;
  passed: boolean;
}
