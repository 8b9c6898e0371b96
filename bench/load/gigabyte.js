import { createHash, randomBytes } from 'node:crypto'

export const gigabyteLength = 2 ** 30
const block = randomBytes(2 ** 20)

/** The same gigabyte each time, in numbered blocks of 1 MB. */
export function* gigabyte() {
  for (let index = 0; index < gigabyteLength / block.length; index++) {
    const numbered = Buffer.from(block)
    numbered.writeUInt32BE(index)
    yield numbered
  }
}

export async function checkGigabyte(chunks) {
  if ((await digest(chunks)) !== (await digest(gigabyte()))) throw new Error('the downloaded bytes differ')
}

async function digest(chunks) {
  const hash = createHash('sha1')
  for await (const chunk of chunks) hash.update(chunk)
  return hash.digest('hex')
}
