strict: true
inventory: disks.csv
accept: []
rings:
  object:
    partPower: 12
    port: 6200
    # So that one job can follow the other at once. A real cluster gives the hours that replication takes.
    minPartHours: 0
