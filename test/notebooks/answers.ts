/** For each lesson, by its number, a cell that answers all its exercises rightly. */
export const answers = {
  '01': `
    await relation.check('#');
    await threeInParallel.check(['abcde', 'adcbe', 'acdbe', 'abdce']);
    await shortestRun.check(['a', 'e', 'd'].map((label) => net.transitions.find((one) => one.label === label).id));`,
  '02': `
    await fiveStars.check(ratings.filter(([, stars]) => stars === 5).count());
    await directlyFollowing.check(
      cases.flatMap((trace) => trace.slice(1).map((b, at) => trace[at] + '>' + b)).map((key) => [key, 1]).reduceByKey((a, b) => a + b));
    await lowestRating.check(ratings.reduceByKey((a, b) => Math.min(a, b)));`,
  '03': `
    await longCases.check(log.filterLength({ min: 7 }));
    await startActivities.check(\`SELECT activity, count(*) AS cases
      FROM (SELECT activity, lag(activity) OVER (PARTITION BY caseId ORDER BY timestamp) AS before FROM events)
      WHERE before IS NULL GROUP BY activity\`);
    await americanDates.check({ dayFirst: false });`,
  '04': `
    await amendOnce.check(['order', 'check', 'amend', 'check', 'accept', 'pay', 'pack', 'ship']);
    await countMarkings.check(8);
    await makeSound.check(parseNet('order: start > u v; pay: u > p; pack: v > q; ship: p q > end; cancel: u q > end'));`,
  '05': `
    await dependency.check(0.5);
    await logForTree.check(['abc', 'acb', 'ad', 'aded']);
    await filterNoise.check(1);`,
  '06': `
    await optimalCost.check(2);
    await foolTheBound.check('dmcba');
    await tippingCost.check(3);`,
  '07': `
    await edgesOfCase.check([[1, 2], [1, 3], [2, 5], [3, 4], [4, 5]]);
    await inTheOffice.check('adxbce');`,
  '08': `
    await smallestSketch.check(4096);
    await pairsWithinOne.check(672);
    await placeTheMesh.check((id) => 2 * Math.floor(id / 512) + Math.floor((id % 32) / 16));`,
  '09': `
    await whichIsFaster.check('laptop');
    const sevens = sc.longAccumulator();
    await sc.range(100).foreach((n) => n % 7 === 0 && sevens.add(1));
    await countOnWorkers.check(sevens.value);`,
  16: `
    await arcDegree.check(0.6);
    await drawModel.check(parseNet('file: start > f; assess: f > a; pay: a > end; refuse: a > end; refuse: f > end'));`,
  14: `
    await batchDays.check(3);
    await lateInvoices.check(spectrum.cases({ segment: 0, minMs: 24 * hour }));
    await bestCure.check('ship');`,
  15: `
    await subcontractor.check('manager');
    await paidThefts.check(200);
    await secondExpert.check(network.cases({ from: 'expert 2', to: 'manager' }));`,
  17: `
    await driftAt.check(stream.drifts()[0].at);
    await longWindow.check((await later.summary()).events);`,
  18: `
    await overThreeHours.check(spark.sql('SELECT * FROM patients WHERE minutes > 180').count());
    await returningCases.check(log.filterActivities('Return ER', { keep: 'cases' }));`,
};
