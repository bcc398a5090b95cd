import { seededRandom } from '../../src/engine/random.js';
import { logOf, precision, SparkSession, treeToNet } from '../../src/index.js';
import { report } from '../harness.js';

const activities = Array.from({ length: 26 }, (_, index) => String.fromCharCode(97 + index));
const random = seededRandom(1);
const cases = Array.from({ length: 1000 }, () =>
  Array.from({ length: 200 }, () => activities[Math.floor(random() * activities.length)]),
);
const petals = activities.map((label) => ({ operator: 'activity' as const, label }));
const flower = treeToNet({ operator: 'loop', children: [{ operator: 'silent' }, ...petals] });

const spark = SparkSession.builder().master('local[*]').getOrCreate();
await report(1, () => precision(logOf(spark, cases), flower));
await spark.stop();
