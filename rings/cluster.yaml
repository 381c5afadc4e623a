# yaml-language-server: $schema=../packages/ring-builder/cluster.schema.json
# Four Swift rings on 12 hosts in 3 zones. `ring-builder sync cluster.yaml --create` builds them.
strict: true
defaults:
  # Swift needs these two, and a ring's hash can never change. For a store of your own, leave them out.
  hash: md5
  swiftFormat: 1
  minPartHours: 24
  levels: [region, zone, rack, host]
  budget: { maxMoves: 2%, roundHours: 6 }

rings:
  account: { partPower: 10, port: 6202, select: { class: ssd } }
  container: { partPower: 12, port: 6201, select: { class: ssd } }
  object: { partPower: 14, port: 6200, select: { class: hdd } }
  object-1:
    partPower: 14
    port: 6200
    erasureCode: 4+2
    select: { class: hdd }
    rules: [{ level: rack, max: 1 }]

x-disks: &disks
  nvme{0..1}: { weight: 2TB, class: ssd }
  sd{a..l}: { weight: 16TB, class: hdd }

inventory:
  zones:
    1:
      hosts:
        10.0.1.{1..2}: { rack: a1, disks: *disks }
        10.0.1.{3..4}: { rack: a2, disks: *disks }
    2:
      hosts:
        10.0.2.{1..2}: { rack: b1, disks: *disks }
        10.0.2.{3..4}: { rack: b2, disks: *disks }
    3:
      hosts:
        10.0.3.{1..2}: { rack: c1, disks: *disks }
        10.0.3.{3..4}: { rack: c2, disks: *disks }
