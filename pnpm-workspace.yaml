packages:
  - packages/*
  - scripts
  - test

# The tools are listed in scripts/package.json. At the root, npm would fetch them for nothing in an install from a git URL.
publicHoistPattern: ["@biomejs/biome", "@types/node", esbuild, typescript, vitest]

allowBuilds:
  esbuild: false
  msgpackr-extract: false
