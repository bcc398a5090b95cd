import { inductiveMiner, logOf, parseTree, playOut, readLog, readNet, treeToNet } from 'flintlab';
import { randomLcg } from 'd3';
import { dataPath, hasData } from '../support/shared-data.js';

/** Four public logs, and for where those are absent, a process with about their activities, names and tangle. */
const shapes = {
  sepsis: `→(Arrival desk, First triage, ∧(↺(White cells, τ), ↺(Protein, τ), ×(τ, ↺(Acid level, τ)),
    →(Second triage, ×(τ, Give fluids), ×(τ, Give antibiotics), ×(τ, ↺(Normal ward, τ), Intensive ward))),
    ×(τ, Leave A, Leave B, Leave C, Leave D, Leave E), ×(τ, Come back))`,
  roadtraffic: `→(Write ticket, ×(Payment, →(Post ticket, Register the notification, ∧(Raise the amount,
    ×(τ, τ, →(Enter date of objection at office, Post objection to office, ×(τ, →(Receive ruling on objection from office,
    Tell ruling on objection to driver))), Object in court)), ×(↺(Payment, τ), Hand over to collection agency))))`,
  bpic2012: `→(L_ENTERED, L_PARTLYENTERED, ×(τ, ↺(T_Following up leads, τ), T_Assessing suspicion), ×(L_REFUSED,
    →(L_PRECLEARED, ↺(T_Completing the request, τ), L_CLEARED, ∧(L_FINISHED, ↺(→(Q_CHOSEN, Q_DRAFTED, Q_POSTED), Q_WITHDRAWN),
    ↺(T_Calling about quotes, τ)), ×(L_WITHDRAWN, →(Q_POSTED_BACK, ↺(T_Validating the request, T_Calling about incomplete files),
    ×(Q_REFUSED, →(∧(Q_CLEARED, L_GRANTED, L_RECORDED, L_STARTED), ×(τ, τ, T_Changing the contract details))))))))`,
  bpic2020_domestic: `→(×(τ, τ, τ, Travel claim STORED by TRAVELLER), ↺(→(Travel claim ENTERED by TRAVELLER,
    ×(τ, Travel claim ACCEPTED by ADMINISTRATION, Travel claim ACCEPTED by FIRST_CHECKER), ×(τ, Travel claim ACCEPTED by BUDGET HOLDER)),
    →(×(Travel claim REFUSED by ADMINISTRATION, Travel claim REFUSED by BUDGET HOLDER, Travel claim REFUSED by FIRST_CHECKER,
    Travel claim REFUSED by SUPERVISOR, Travel claim REFUSED by NOBODY), Travel claim REFUSED by TRAVELLER)),
    Travel claim FINALLY_ACCEPTED by SUPERVISOR, Ask for transfer, Transfer made)`,
};

export const logNames = Object.keys(shapes);

/** The log of that name, and a net that it does not quite fit. */
export async function logAndNet(spark, name) {
  const log = hasData
    ? await readLog(spark, dataPath('logs', `${name}.xes.gz`))
    : await generated(spark, name);
  const net =
    hasData && name !== 'roadtraffic'
      ? await readNet(spark, dataPath('nets', `${name}.imf02.pnml`))
      : await inductiveMiner(log, { noise: 0.2 });
  return { log, net };
}

async function generated(spark, name) {
  const played = await playOut(spark, treeToNet(parseTree(shapes[name])), { cases: 3000, seed: 1 });
  const random = randomLcg(1);
  const cases = (await played.traces.collect()).map(({ events }, index) => {
    let time = Date.UTC(2020, 0, 1) + index * 2e7;
    const kept = events.filter(() => random() > 0.02);
    return {
      caseId: `application-${100_000 + index}`,
      attributes: { amount: Math.round(random() * 5000) },
      events: kept.map(({ activity }) => ({
        activity,
        timestamp: new Date((time += 6e5 + random() ** 4 * 3e9)),
        end: new Date(time + random() * 6e5),
        attributes: { 'org:resource': `Clerk ${Math.floor(random() ** 2 * 40)}` },
      })),
    };
  });
  return logOf(spark, cases);
}
