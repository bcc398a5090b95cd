import { readLog, readNet, readNets } from 'flintlab';
import { dataFiles, dataPath, expected } from '../support/shared-data.js';

export const pairFiles = () => dataFiles('expected').filter((file) => file.includes('__'));

export async function readPair(spark, file) {
  const reference = expected(file);
  const log = await readLog(spark, dataPath(reference.log), { quiet: true });
  const model = reference.net
    ? await readNet(spark, dataPath(reference.net), { quiet: true })
    : await readNets(spark, dataPath(reference.nets.replace('/*.pnml', '')), { quiet: true });
  return { reference, log, model };
}
