# 1,000 disks: 5 zones of 10 hosts with 20 disks each. A field holds for everything below it.
defaults:
  port: 6200
  weight: 16TB

zones:
  hall-a:
    hosts:
      10.1.1.{1..10}:
        disks: sd{a..t}
  hall-b:
    hosts:
      10.1.2.{1..10}:
        disks: sd{a..t}
  hall-c:
    hosts:
      10.1.3.{1..10}:
        disks: sd{a..t}
  hall-d:
    weight: 20TB
    hosts:
      10.1.4.{1..10}:
        disks: sd{a..t}
  hall-e:
    hosts:
      10.1.5.{1..9}:
        disks: sd{a..t}
      10.1.5.10:
        disks:
          sd{a..s}: 16TB
          sdt: { weight: 20TB, meta: replaced under warranty }
