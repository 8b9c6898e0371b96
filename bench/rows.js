import { mockoon } from './contenders/mockoon.js'
import { mountebank } from './contenders/mountebank.js'
import { prism } from './contenders/prism.js'
import { wiremock } from './contenders/wiremock.js'
import { measureGrpc } from './grpc/measure.js'
import { measureCollections } from './measure/collections.js'
import { measureDownload } from './measure/download.js'
import { measureFirstAnswer } from './measure/first-answer.js'
import { measureHistoryRead } from './measure/history-read.js'
import { measureMemory } from './measure/memory.js'
import { measureRedis } from './measure/redis.js'
import { measureSave } from './measure/save.js'
import { measureStateSet } from './measure/state-set.js'
import { measureThroughput } from './measure/throughput.js'
import { measureUpload } from './measure/upload.js'
import { graphql, literal, misses, parameterised, stateful, templated } from './workloads.js'

const allPeers = [wiremock, mountebank, prism, mockoon]
const throughput = { measure: measureThroughput, needs: ['wrk'] }

/** What is measured. `ofCeiling` and `ofBestPeer` are the least ratios that meet a throughput target. */
export const rows = [
  {
    ...throughput,
    name: 'one',
    title: '1 pair',
    workload: () => literal(1),
    peers: allPeers,
    needs: ['wrk', 'nginx'],
    ofCeiling: 0.95,
    ofBestPeer: 1.3,
  },
  {
    ...throughput,
    name: '1k',
    title: '1,000 pairs',
    workload: () => literal(1000),
    peers: allPeers,
    needs: ['wrk', 'nginx'],
    ofCeiling: 0.95,
    ofBestPeer: 10,
    p99OfCeiling: 2,
  },
  {
    ...throughput,
    name: 'serial',
    title: '1,000 pairs, one request at a time',
    workload: () => literal(1000),
    needs: ['wrk', 'nginx'],
    connections: 1,
    ofCeiling: 0.8,
  },
  {
    ...throughput,
    name: '10k',
    title: '10,000 literal pairs',
    workload: () => literal(10_000),
    needs: ['wrk', 'nginx'],
    ofCeiling: 0.95,
  },
  {
    ...throughput,
    name: '10k-params',
    title: '10,000 pairs with path parameters',
    workload: () => parameterised(10_000),
    ofCeiling: 0.75,
  },
  {
    ...throughput,
    name: 'templated',
    title: 'templated',
    workload: templated,
    // Prism cannot put request values into a response.
    peers: [wiremock, mountebank, mockoon],
    ofCeiling: 0.95,
    ofBestPeer: 1.5,
  },
  {
    ...throughput,
    name: 'post',
    title: 'POST on a JSON field, 1,000 pairs, condition and transition',
    workload: () => stateful(1000),
    ofCeiling: 0.4,
  },
  { ...throughput, name: 'misses', title: 'all misses, 10,000 pairs', workload: () => misses(10_000), ofCeiling: 0.2 },
  {
    ...throughput,
    name: 'graphql',
    title: 'GraphQL, 100 pairs; the ceiling runs graphql-js',
    workload: () => graphql(100),
    ofCeiling: 0.8,
  },
  { name: 'grpc', title: 'unary gRPC, 100 pairs; the ceiling is @grpc/grpc-js', measure: measureGrpc, ofCeiling: 1 },
  {
    name: 'redis',
    title: '1,000 pairs, Redis store',
    measure: measureRedis,
    needs: ['wrk', 'redis-server'],
    workload: () => literal(1000),
    ofCeiling: 0.65,
  },
  { name: 'first-answer', title: 'first answer', measure: measureFirstAnswer, peers: allPeers },
  { name: 'save', title: 'save to new answer, 10,000 pair files in 100 folders', measure: measureSave, folders: 100 },
  { name: 'save-flat', title: 'save to new answer, 10,000 pair files in one folder', measure: measureSave, folders: 1 },
  {
    name: 'memory',
    title: 'memory, 1,000 pairs',
    measure: measureMemory,
    needs: ['wrk', 'ps'],
    pairs: 1000,
    mostMemory: 110,
  },
  {
    name: 'memory-10k',
    title: 'memory, 10,000 pairs',
    measure: measureMemory,
    needs: ['wrk', 'ps'],
    pairs: 10_000,
    mostMemory: 170,
  },
  {
    name: 'history-read',
    title: 'longest wait during a read of the history',
    measure: measureHistoryRead,
    needs: ['wrk'],
  },
  { name: 'collections', title: '100,000 items', measure: measureCollections },
  { name: 'state-set', title: '`mockctl state set`', measure: measureStateSet },
  { name: 'upload', title: '1 GB tus upload', measure: measureUpload, needs: ['ps'] },
  { name: 'download', title: '1 GB `file` download to a slow reader', measure: measureDownload, needs: ['ps'] },
]
