import { readdirSync, readFileSync } from 'node:fs';
import * as flintlab from 'flintlab';
import { expect, it } from 'vitest';
import * as controls from '#kernel-ext/controls/index.js';

const words = (text) => text.trim().split(/\s+/).sort();

// Names may be added to these lists, but never removed.
const own = words(`
  AnalysisError CancelledError ClosureError Column DataFrame EventLog ExactSet FlajoletMartin
  HashPartitioner HyperLogLog RDD RangePartitioner SparkContext SparkSession StorageLevel TaskContext
  TaskError Window align alignTrace alpha alphaPlus alphaStep alphaSteps causalNet causalNetToPetriNet
  causalRelation checkSoundness checkWorkflowNet compareFootprints compareModels dataset decisionRules
  decompose dependencyMatrix directlyFollows dottedChart enabledTransitions exactDiameter fire followLog
  footprint formatTree functions generalization graphOf hadi heuristicsMiner inductiveMiner inductiveTree
  instanceGraph instanceGraphSteps instanceGraphs logOf meshGraph netPerformance netToTree observeJobs
  parseNet parseTree pathGraph performanceSpectrum playOut powerLawGraph precision randomGraph
  reachabilityGraph readGraph readInstanceGraphs readLog readNet readNets recordJobs replayLog simplicity
  socialNetwork splitMiner streamDiscovery sumOfDifferences toGraph toLog tokenReplay treeToNet withSignal
  writeLog writeNet
`);
const columnFunctions = words(`
  abs add_months aggregate array array_append array_compact array_contains array_distinct array_except
  array_insert array_intersect array_join array_max array_min array_position array_prepend array_remove
  array_repeat array_size array_sort array_union arrays_overlap arrays_zip asc avg broadcast call_function
  ceil coalesce col collect_list collect_set concat concat_ws corr count countDistinct count_distinct
  create_map cume_dist current_date current_timestamp date_add date_format date_sub date_trunc datediff
  dayofmonth dayofweek dayofyear dense_rank desc element_at exists exp explode explode_outer expr filter
  first flatten floor forall from_json from_unixtime from_utc_timestamp get_json_object greatest grouping
  grouping_id hash hour initcap inline instr isnan isnull json_array_length json_object_keys json_tuple lag
  last last_day lead least length lit ln log10 log2 lower lpad ltrim map_concat map_contains_key map_entries
  map_filter map_from_arrays map_from_entries map_keys map_values map_zip_with max max_by md5 mean median
  min min_by minute monotonically_increasing_id month months_between not ntile nullif nvl percent_rank
  percentile percentile_approx posexplode posexplode_outer pow quarter rand rank reduce regexp_extract
  regexp_replace repeat replace reverse round row_number rpad rtrim schema_of_json second sequence size
  slice sort_array split sqrt stddev stddev_pop str_to_map struct substring sum timestampadd timestampdiff
  to_date to_json to_timestamp to_utc_timestamp transform transform_keys transform_values translate trim udf
  unix_timestamp upper var_pop variance weekofyear when window year zip_with
`);

it('exports the supported names and no others', () => {
  expect(Object.keys(flintlab).sort()).toEqual([...own, ...columnFunctions].sort());
  expect(Object.keys(flintlab.functions).sort()).toEqual(columnFunctions);
});

it('exports the controls', () => {
  expect(Object.keys(controls).sort()).toEqual(
    words('button checkbox dropdown exercise interact slider textBox'),
  );
});

it('names each export of its own in the manual', () => {
  const docs = new URL('../docs/', import.meta.url);
  const pages = readdirSync(docs).filter((name) => name.endsWith('.md'));
  const manual = new Set(pages.flatMap((name) => readFileSync(new URL(name, docs), 'utf8').split(/\W+/)));
  expect(own.filter((name) => !manual.has(name))).toEqual([]);
});
