import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { mergeScriptCovs } from '@bcoe/v8-coverage'
import { parse } from 'acorn'
import { convert } from 'ast-v8-to-istanbul'
import istanbul from 'istanbul-lib-coverage'
import { filesIn, ROOT } from '../build/record.js'
import { outputAt, readMap } from '../build/source-maps.js'

/** The dashboard runs in a browser, where nothing counts. */
const isReported = (path) => path.startsWith(join(ROOT, 'src/')) && !path.startsWith(join(ROOT, 'src/dashboard/'))

/** V8's counts for the bundles, and for the files that tsx has loaded, over all processes and threads. */
export class Counts {
  /** By the path in dist/, or by the URL that tsx loaded. A bundle that never runs still counts, with nothing. */
  #scripts = new Map(
    filesIn('dist')
      .filter((output) => outputAt(`/${output}`) && !output.startsWith('dist/dashboard/'))
      .map((output) => [
        output,
        { code: readFileSync(join(ROOT, output), 'utf8'), sourceMap: readMap(output), functions: [] },
      ]),
  )

  /** Takes in a folder that was NODE_V8_COVERAGE. */
  add(folder) {
    const names = existsSync(folder) ? readdirSync(folder) : []
    const read = (prefix) => names.filter((name) => name.startsWith(prefix)).map((name) => join(folder, name))
    for (const { url, code } of parsed(read('transformed-'))) {
      if (this.#scripts.has(url) || !isReported(fileURLToPath(url))) continue
      const sourceMap = JSON.parse(Buffer.from(code.slice(code.lastIndexOf('base64,') + 'base64,'.length), 'base64'))
      this.#scripts.set(url, { code, sourceMap, functions: [] })
    }
    for (const { result } of parsed(read('coverage-'))) {
      for (const { url, functions } of result) {
        const script = this.#scripts.get(outputAt(url) ?? url)
        if (!script || !isOf(script.code, functions)) continue
        script.functions = mergeScriptCovs([{ functions: script.functions }, { functions }]).functions
      }
    }
  }

  /** An Istanbul coverage map of src/. */
  async ofSource() {
    const files = new Map()
    for (const [name, { code, sourceMap, functions }] of this.#scripts) {
      const url = name.startsWith('file:') ? name : pathToFileURL(join(ROOT, name)).href
      const ast = parse(code, { ecmaVersion: 'latest', sourceType: 'module' })
      const converted = await convert({ code, sourceMap, ast, coverage: { url, functions }, ignoreNode: isBundlers })
      for (const file of Object.values(converted).filter(({ path }) => isReported(path))) {
        if (!files.has(file.path)) files.set(file.path, [])
        files.get(file.path).push(file)
      }
    }
    const map = istanbul.createCoverageMap()
    for (const versions of files.values()) map.addFileCoverage(addedUp(versions))
    return map
  }
}

function* parsed(paths) {
  for (const path of paths) {
    try {
      yield JSON.parse(readFileSync(path, 'utf8'))
    } catch (error) {
      // A process can be killed while it writes.
      if (!(error instanceof SyntaxError)) throw error
    }
  }
}

/** What esbuild writes for imports, exports and modules that load late. It would count as lines that have run. */
function isBundlers(node) {
  const isMade = (name) => /^(__[a-z]\w*|init_\w+|import_\w+|\w+_exports)$/.test(name ?? '')
  const inner = node.expression || node.init || node
  if (inner.callee?.name === '__export') return 'ignore-this-and-nested-nodes'
  const isModule = String(node.key?.value).startsWith('src/')
  return (
    isModule ||
    Boolean(node.directive) ||
    [node.id, inner.callee, inner.left, inner.right?.callee].some((part) => isMade(part?.name))
  )
}

/** A test runner may have compiled a bundle again, and its offsets then mean nothing here. */
function isOf(code, [first]) {
  const whole = first?.ranges[0]
  return whole?.startOffset !== 0 || whole.endOffset === code.length
}

/**
 * Adds up one file's counts from several bundles, by where each thing starts. Where it ends differs between bundles,
 * and Istanbul's own merge would then give a statement that never ran the count of the one around it.
 */
function addedUp(versions) {
  const sum = istanbul.createFileCoverage(versions[0].path).data
  for (const [places, counts] of Object.entries({ statementMap: 's', fnMap: 'f', branchMap: 'b' })) {
    const ids = new Map()
    for (const version of versions) {
      for (const [id, place] of Object.entries(version[places])) {
        const { line, column } = (place.loc ?? place).start
        const key = `${line}:${column} ${place.type} ${place.locations?.length}`
        if (!ids.has(key)) ids.set(key, ids.size)
        const [at, count] = [ids.get(key), version[counts][id]]
        const before = sum[counts][at]
        sum[places][at] ??= place
        sum[counts][at] = Array.isArray(count) ? count.map((n, arm) => n + (before?.[arm] ?? 0)) : count + (before ?? 0)
      }
    }
  }
  return sum
}
