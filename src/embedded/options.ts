/** Takes one line for a person who is watching: a slow step, or a server that had to be started again. */
export type Progress = (line: string) => void;

export interface ServerOptions {
  dataDir: string;
  progress: Progress;
  /** Leaves the usual ports alone, so that a test never takes them from a real instance. */
  anyPort?: boolean;
}
