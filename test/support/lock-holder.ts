/** A process with six transactions in line for one target's row, which then freezes. Arguments: the database, the target. */
import sql from 'sql-template-tag';
import { openDatabase } from '../../src/store/database.js';
import { exclusively } from '../../src/store/exclusive.js';
import { changeGate } from '../../src/store/gates.js';
import { until } from './until.js';

const [url, target] = process.argv.slice(2);
const db = openDatabase(url);
const never = new Promise(() => {});
await db.transaction((tx) => changeGate(tx, target, () => {}));
await new Promise((taken) => {
  void until(() => exclusively(db, 'dispatch', () => Promise.resolve(taken(true)).then(() => never)));
});
for (let count = 0; count < 6; count++) void db.transaction((tx) => changeGate(tx, target, () => {}).then(() => never));
const waiting = sql`select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;
await until(async () => (await db.run(waiting)) >= 5);
process.stdout.write('freezing', () => process.kill(process.pid, 'SIGSTOP'));
