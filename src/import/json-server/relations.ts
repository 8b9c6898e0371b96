import { singularsOf } from '../../features/resource/embedding.js'
import { child, isNumeric, type ValueMap } from '../../value/value.js'

/** A list of the database that a `resource` serves. */
export interface Table {
  name: string
  /** Its dotted path. */
  fixture: string
  items: ValueMap[]
  key: string
}

/** `comments` are children of `posts` if they have a `postId`. */
export interface Relation {
  parent: Table
  children: Table
  foreignKey: string
  hasNumbers: boolean
}

export function relationsOf(tables: Table[]): Relation[] {
  return tables.flatMap((parent) => {
    const guesses = singularsOf(parent.name)
    return tables.flatMap((children) => {
      const keysOf = (guess: string) => children.items.flatMap((item) => child(item, `${guess}Id`) ?? [])
      const singular = guesses.find((guess) => /^[a-z]\w*$/i.test(guess) && keysOf(guess).length > 0)
      if (!singular || !/^[a-z][\w-]*$/i.test(children.name)) return []
      return { parent, children, foreignKey: `${singular}Id`, hasNumbers: keysOf(singular).every(isNumeric) }
    })
  })
}
