/**
 * Lists each skipped test with what it needs.
 * With NO_SKIPS set, as in CI, a skipped test fails the run, unless what it needs is named in MAY_SKIP.
 */
export class SkipReporter {
  onTestRunEnd(modules) {
    const skipped = modules
      .flatMap((module) => [...module.children.allTests('skipped')])
      .filter((test) => process.env.NO_SKIPS || test.result().note);
    if (skipped.length === 0) return;
    console.log(`Skipped:\n${skipped.map((test) => `  ${test.fullName} (${test.result().note})`).join('\n')}\n`);
    const isExcused = (test) => process.env.MAY_SKIP && test.result().note?.includes(process.env.MAY_SKIP);
    if (process.env.NO_SKIPS && !skipped.every(isExcused)) process.exitCode = 1;
  }
}
