# Prometheus alert rules for `ring-builder sync --metrics`. The times suit a timer that runs at least hourly.
groups:
  - name: ring-builder
    rules:
      - alert: RingDeadDiskWaits
        expr: ring_builder_unrepaired_disks > 0 or ring_builder_doubted_deaths > 0
        labels: { severity: critical }
        annotations:
          summary: A dead disk is not being repaired. `ring-builder show cluster.yaml` says why.

      - alert: RingPartitionsUnreadable
        expr: ring_builder_unreadable_partitions > 0
        labels: { severity: critical }
        annotations:
          summary: Partitions cannot be read without dead disks. Bring one of those back.

      - alert: RingSyncHeld
        expr: ring_builder_held == 1 or ring_builder_finished == 0
        for: 2h
        labels: { severity: warning }
        annotations:
          summary: Sync is held or fails, and makes only repairs, if any.

      - alert: RingSyncSilent
        expr: time() - ring_builder_last_run_timestamp_seconds > 3 * 3600 or absent(ring_builder_last_run_timestamp_seconds)
        for: 15m
        labels: { severity: critical }
        annotations:
          summary: Sync has not run for three hours, so no death would be repaired.

      # The published version is that from before a run, so it is one behind after each run that writes a ring.
      - alert: RingNotPublished
        expr: ring_builder_published_version < ring_builder_ring_version offset 2h
        for: 15m
        labels: { severity: critical }
        annotations:
          summary: A ring has not reached the nodes. Run `ring-builder publish cluster.yaml`.

      - alert: RingPaused
        expr: ring_builder_paused == 1
        for: 1d
        labels: { severity: warning }
        annotations:
          summary: A ring has made only repairs for a day.

      - alert: RingMovesSlow
        expr: ring_builder_oldest_move_age_seconds > 3 * 86400
        labels: { severity: warning }
        annotations:
          summary: A move has been in flight for three days. `ring-builder show cluster.yaml` says what it waits for.

      - alert: RingDiskDown
        expr: time() - (ring_builder_down_since_timestamp_seconds > 0) > 86400
        labels: { severity: warning }
        annotations:
          summary: A disk has been down for a day, and is not being rebuilt. Bring it back, or mark it failed.

      - alert: RingDiskStateUnknown
        expr: ring_builder_unknown_state_disks > 0
        labels: { severity: warning }
        annotations:
          summary: The inventory gives a disk a state that is not known. If it is dead, it is not being repaired.

      - alert: RingDisksUnmeasured
        expr: ring_builder_unmeasured_disks > 0
        for: 1d
        labels: { severity: warning }
        annotations:
          summary: The usage has had no believable figure for some disks for a day.

      # A report counts for an hour, so a host has been silent for that long before this begins to count.
      - alert: RingHostSilent
        expr: ring_builder_host_state{state=~"silent|clock"}
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: A host sends no usable report, so moves wait for it. See that the timer reaches it.

      # Every host is behind from a new version until the next run. With a timer of ten minutes, that is never this long.
      - alert: RingHostBehind
        expr: ring_builder_host_state{state="other-ring"}
        for: 90m
        labels: { severity: critical }
        annotations:
          summary: A host does not have the newest ring. See that the rings are delivered to it.

      - alert: RingDiskNotReady
        expr: ring_builder_host_state{state=~"unmounted|unlisted|unreadable|other-disk"}
        for: 30m
        labels: { severity: critical }
        annotations:
          summary: A disk in service is unmounted, unreadable, swapped or wiped, and is not being rebuilt.

      - alert: RingPassesProveNothing
        expr: ring_builder_host_state{state=~"failures|own-fault|idle-pass"}
        for: 3h
        labels: { severity: warning }
        annotations:
          summary: The passes of a host's replicator fail or do nothing. `ring-builder show cluster.yaml` says how.

      - alert: RingHostCopiesSlowly
        expr: ring_builder_host_state{state="copying"}
        for: 1d
        labels: { severity: info }
        annotations:
          summary: A host has been copying for a day. It answers, and has the newest ring.

      - alert: RingDrainStalled
        expr: ring_builder_drain_idle_seconds > 3 * 3600
        labels: { severity: warning }
        annotations:
          summary: A draining disk has shed nothing for three hours. See that its host's replicator runs.
