# Each flag is a switch, takes any value, or takes one of a list.
run:
  flags:
    --help: switch
    --set: value
    --out: value
    --overwrite: switch
    --engine: [local, ros]
    --record: switch
    --speed: value
    --domain: value
    --network: switch
    --processes: value
  required: []
  positional: [value]
check:
  flags: {--help: switch, --set: value, --out: value, --overwrite: switch, --quick: switch}
  required: []
  positional: [value]
map:
  flags: {--help: switch, --mission: value, --value: value, --pose: value, --columns: value, --at: value,
    --out: value, --overwrite: switch, --set: value}
  required: []
  positional: [value]
compare:
  flags: {--help: switch, --set: value, --strategies: value, --seeds: value, --out: value, --overwrite: switch}
  required: []
  positional: [value]
place:
  flags:
    --help: switch
    --set: value
    --by: [circumcenter, incenter]
    --starts: value
    --out: value
    --overwrite: switch
  required: [--by]
  positional: [value]
reproduce:
  flags: {--help: switch, --quick: switch, --out: value, --overwrite: switch}
  required: []
  positional:
  - [multicenter, trajectories, adaptive, kdice]
