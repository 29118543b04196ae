import { Injectable } from '@nestjs/common';
import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { Database } from '../database/database.js';

/** In a registry of our own, so that an embedding application's metrics stay as they are. */
@Injectable()
export class Metrics {
  readonly registry = new Registry();

  readonly searches = new Counter({
    name: 'shelfmark_searches_total',
    help: 'Searches, by the engine that answered.',
    labelNames: ['engine'],
    registers: [this.registry],
  });

  readonly requests = new Histogram({
    name: 'shelfmark_http_request_duration_seconds',
    help: 'Requests, by route and status.',
    labelNames: ['method', 'route', 'status'],
    buckets: [0.002, 0.005, 0.01, 0.025, 0.1, 0.25, 1, 5, 30],
    registers: [this.registry],
  });

  constructor(database: Database) {
    for (const engine of ['prisma', 'sql', 'columns']) this.searches.inc({ engine }, 0);
    const replicaReads: Counter = new Counter({
      name: 'shelfmark_replica_reads_total',
      help: 'Reads that went to the replica.',
      registers: [this.registry],
      collect() {
        replicaReads.reset();
        replicaReads.inc(database.replica?.reads ?? 0);
      },
    });
    this.gauge(
      'pool_connections',
      'Open connections to the primary.',
      () => database.connections.open,
    );
    this.gauge(
      'pool_idle_connections',
      'Open connections that are not in use.',
      () => database.connections.idle,
    );
    this.gauge(
      'pool_waiting_requests',
      'Requests that wait for a connection.',
      () => database.connections.waiting,
    );
  }

  gauge(name: string, help: string, read: () => number): void {
    const gauge: Gauge = new Gauge({
      name: `shelfmark_${name}`,
      help,
      registers: [this.registry],
      collect: () => gauge.set(read()),
    });
  }
}
