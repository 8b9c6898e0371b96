import { mockctl } from '../contenders/mockctl.js'
import { startServer } from '../contenders/start-server.js'
import { send } from '../load/send.js'
import { literal } from '../workloads.js'
import { median } from './statistics.js'
import { verdict } from './verdict.js'

const CONFIG = `
collections:
  users: { from: db.users }
  likes: { from: db.likes }
  posts:
    from: db.posts
    unique: title
    relations: { author: { one: users }, likes: { many: likes, by: post } }
    computed: { likeCount: "{{length item.likes}}" }
    hide: likes`
const PAIRS = `
- { request: { path: /plain }, response: { resource: { from: db.plain } } }
- { request: { path: /posts }, response: { resource: { collection: posts } } }
- request: { path: /like/:id }
  let: { post: "{{get resources.posts request.params.id}}" }
  response: { writes: [{ add: likes, item: { post: "{{post.id}}" } }], json: "{{post}}" }`

function serveItems(count, keep) {
  const list = (length, fieldsOf) => Array.from({ length }, (_, index) => ({ id: index + 1, ...fieldsOf(index) }))
  const posts = list(count, (index) => ({ title: `Post ${index}`, author: (index % 100) + 1 }))
  const likes = list(count, (index) => ({ post: ((index * 7) % count) + 1 }))
  const db = { posts, plain: posts, likes, users: list(100, (index) => ({ name: `User ${index}` })) }
  const files = { 'mockctl.yaml': CONFIG, 'fixtures/pairs/db.yaml': PAIRS, 'fixtures/data/db.json': JSON.stringify(db) }
  return startServer(mockctl, literal(1), { keep, files })
}

/** The median time of each request, which take turns. The first rounds build the indexes, and are left out. */
async function timesOf(requests) {
  const times = requests.map(() => [])
  for (let round = 0; round < 300; round++)
    for (const [index, [server, requestIn]] of requests.entries()) {
      const began = performance.now()
      const { status } = await send(server.url, requestIn(round))
      if (status !== 200) throw new Error(`${requestIn(round).path} gave ${status}`)
      if (round >= 100) times[index].push(performance.now() - began)
    }
  return times.map(median)
}

export async function measureCollections({ title }, { keep }) {
  const [small, large] = [await serveItems(1000, keep), await serveItems(100_000, keep)]
  const compared = async (work, most, requests) => {
    const [base, time] = await timesOf(requests)
    const measured = `${(time / base).toFixed(2)} times: ${time.toFixed(2)} ms and ${base.toFixed(2)} ms`
    return { work: `${title}, ${work}`, ...verdict(`${most} times`, measured, time <= most * base) }
  }
  const page = (path) => [large, (round) => ({ path: `${path}?limit=20&page=${round + 1}` })]
  const atBothSizes = (requestIn) => [small, large].map((server) => [server, requestIn])
  const rename = (round) => ({
    method: 'PATCH',
    path: `/posts/${round + 1}`,
    body: JSON.stringify({ title: `New ${round}` }),
  })
  return {
    verdicts: [
      await compared('a page of 20 with relations, against a plain one', 3, [page('/plain'), page('/posts')]),
      await compared('a PATCH, against 1,000 items', 1.5, atBothSizes(rename)),
      await compared(
        'a read and a write by a pair, against 1,000 items',
        1.5,
        atBothSizes((round) => ({ path: `/like/${round + 1}` })),
      ),
    ],
  }
}
