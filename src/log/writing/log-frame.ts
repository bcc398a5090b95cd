import { catalogOf } from '../../dataframe/catalog.js';
import { DataFrame } from '../../dataframe/dataframe.js';
import { Plan } from '../../dataframe/plan/plan.js';
import { relationOfRdd } from '../../dataframe/rows/transfer.js';
import type { EventLog } from '../event-log.js';
import { tableLayout } from './table-layout.js';
import { frameRows, frameSchema } from './table-rows.js';

/** A row for each event. The columns are found when the first action asks. */
export function logFrame(log: EventLog, kind: 'frame' | 'parquet'): DataFrame {
  const { engine } = catalogOf(log.blocks.context);
  return new DataFrame(
    Plan.source(engine, async () => {
      const layout = await tableLayout(log, kind);
      const rows = log.detailed.mapPartitionsWithIndex((index, blocks) => frameRows(blocks, layout, index));
      return relationOfRdd(rows, frameSchema(layout), engine);
    }),
  );
}
