import type { Account } from './postgres-account.js';

export type Ports<Name extends string> = Record<Name, number>;

export interface Command {
  file: string;
  args: string[];
  cwd: string;
  env: NodeJS.ProcessEnv;
  account?: Account;
}

/** All that the supervisor needs to know about one kind of server. */
export interface ServerSpec<Name extends string> {
  /** As a person reads it. In lower case it names the server's log and record in the data folder. */
  title: string;
  usualPorts: Ports<Name>;
  /** Signals that stop it, gentlest first. SIGKILL follows the last. */
  stopSignals: NodeJS.Signals[];
  /** Called before each launch, when no earlier process of this server is running. */
  prepare(ports: Ports<Name>): Promise<Command>;
  /** Must not be satisfied by some other server that won the race for the port. */
  isReady(launch: { pid: number; ports: Ports<Name>; output: string }): Promise<boolean>;
  /** Output of a failed launch that will pass by itself. */
  passing?: RegExp;
  /** What to do about a failed launch, by its output. The first match is given. */
  advice: { output: RegExp; text: string }[];
}
