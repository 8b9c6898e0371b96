import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readFileSync } from 'node:fs'
import { connect, createServer } from 'node:net'
import { delimiter, join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { GridFSBucket, MongoClient } from 'mongodb'
import { makeProject } from './project.js'
import { freePort } from './redis.js'
import { until } from './until.js'
import { filesIn } from './uploads.js'

// Each `start…` gives a function that makes an empty storage: its `keys` for a mount, and `names` and `read`, which
// look into it with the storage's own client. A remote one is reached through a `relay`.

const CREDENTIALS = { accessKeyId: 'dummy-key', secretAccessKey: 'dummy-secret' }

// Asking a server for its version, as `needs` does, would take as long as starting it.
const isOnPath = (program) => process.env.PATH.split(delimiter).some((folder) => existsSync(join(folder, program)))
// These skip also where CI is set, since `.ci/run` may be unable to install them. It says so, and fails without moto.
export const NEEDS_MOTO = isOnPath('moto_server') ? {} : { skip: 'moto_server is not on PATH' }
export const NEEDS_MONGOD = isOnPath('mongod') ? {} : { skip: 'mongod is not on PATH' }

export function startDisk() {
  return async (t) => {
    const folder = makeProject(t)
    return {
      keys: `directory: ${JSON.stringify(folder)}`,
      names: () => filesIn(folder),
      read: (name) => readFileSync(join(folder, name)),
    }
  }
}

export async function startS3(t) {
  const port = await freePort()
  const child = spawn('moto_server', ['--host', '127.0.0.1', '--port', port], { stdio: 'ignore' })
  t.teardown(() => child.kill('SIGKILL'))
  await once(child, 'spawn')
  const { S3 } = await import('@aws-sdk/client-s3')
  const endpoint = `http://127.0.0.1:${port}`
  const s3 = new S3({
    endpoint,
    credentials: CREDENTIALS,
    region: 'us-east-1',
    defaultsMode: 'legacy',
    forcePathStyle: true,
  })
  t.teardown(() => s3.destroy())
  await until(() => s3.listBuckets().catch(() => false), 'moto_server to start', 60_000)
  let count = 0
  return async (t) => {
    const Bucket = `bucket-${++count}`
    await s3.createBucket({ Bucket })
    const relay = await startRelay(t, port)
    const url = `s3://${CREDENTIALS.accessKeyId}:${CREDENTIALS.secretAccessKey}@${Bucket}/up?endpoint=http://127.0.0.1:${relay.port}`
    return {
      keys: `storage: "${url}"`,
      relay,
      async names() {
        const [{ Contents = [] }, { Uploads = [] }] = [
          await s3.listObjectsV2({ Bucket }),
          await s3.listMultipartUploads({ Bucket }),
        ]
        return [...Contents, ...Uploads].map(({ Key }) => Key.replace(/^up\//, '')).sort()
      },
      read: async (name) => buffer((await s3.getObject({ Bucket, Key: `up/${name}` })).Body),
    }
  }
}

export async function startMongoDb(t) {
  const port = await freePort()
  const flags = ['--bind_ip', '127.0.0.1', '--port', port, '--nounixsocket', '--dbpath', makeProject(t)]
  const child = spawn('mongod', flags, { stdio: 'ignore' })
  t.teardown(() => child.exitCode === null && child.kill('SIGKILL') && once(child, 'exit'))
  await once(child, 'spawn')
  const client = new MongoClient(`mongodb://127.0.0.1:${port}`, { serverSelectionTimeoutMS: 60_000 })
  t.teardown(() => client.close())
  await client.connect()
  let count = 0
  return async (t) => {
    const relay = await startRelay(t, port)
    const name = `db${++count}`
    return { ...gridFsIn(client.db(name)), keys: `storage: "mongodb://127.0.0.1:${relay.port}/${name}"`, relay }
  }
}

function gridFsIn(db) {
  const bucket = new GridFSBucket(db)
  return {
    async names() {
      const files = await bucket.find().toArray()
      const chunks = await db
        .collection('fs.chunks')
        .find({}, { projection: { files_id: 1 } })
        .toArray()
      const strays = chunks.filter(({ files_id }) => !files.some(({ _id }) => _id.equals(files_id)))
      return [...files.map(({ filename }) => filename), ...strays.map(() => 'a stray chunk')].sort()
    },
    read: (name) => buffer(bucket.openDownloadStreamByName(name)),
  }
}

/** Passes connections on to a port. `failAfter` takes it down after so many more bytes, until `mend`. */
async function startRelay(t, target) {
  const sockets = new Set()
  let allowance = Number.POSITIVE_INFINITY
  const server = createServer({ noDelay: true }, (near) => {
    if (allowance <= 0) return near.destroy()
    const far = connect({ port: target, host: '127.0.0.1', noDelay: true })
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from)
      from
        .on('error', () => to.destroy())
        .on('close', () => sockets.delete(from))
        .pipe(to)
    }
    near.on('data', (chunk) => {
      allowance -= chunk.length
      if (allowance <= 0) cut()
    })
  })
  function cut() {
    for (const socket of sockets) socket.destroy()
  }
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => {
    server.close()
    cut()
  })
  return {
    port: server.address().port,
    failAfter(bytes) {
      allowance = bytes
    },
    mend() {
      allowance = Number.POSITIVE_INFINITY
    },
  }
}
