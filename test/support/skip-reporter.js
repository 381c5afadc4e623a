/** Lists each skipped test with what it needs. With NO_SKIPS set, as in CI, a skipped test fails the run. */
export class SkipReporter {
  onTestRunEnd(modules) {
    const skipped = modules
      .flatMap((module) => [...module.children.allTests('skipped')])
      .filter((test) => process.env.NO_SKIPS || test.result().note);
    if (skipped.length === 0) return;
    console.log(`Skipped:\n${skipped.map((test) => `  ${test.fullName} (${test.result().note})`).join('\n')}\n`);
    if (process.env.NO_SKIPS) process.exitCode = 1;
  }
}
