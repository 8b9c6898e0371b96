import { relative, resolve } from 'node:path'
import type { PairSource } from '../../api/index.js'
import { slug } from '../../authoring/file-names.js'
import { PairFolder } from '../../authoring/pair-folder.js'
import { toYaml } from '../../authoring/to-yaml.js'
import { locateInPair } from '../../engine/snapshot/compile-file.js'
import type { Pair } from '../../engine/snapshot/pair.js'
import type { Project } from '../../engine/snapshot/project.js'
import type { View } from '../../engine/snapshot/snapshot.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import { withSlashes } from '../../system/confined-path.js'
import { HttpError } from '../../system/errors.js'
import { didYouMean } from '../../value/nearest.js'
import { maskStorageUrls } from '../../value/storage-url.js'
import { isMap } from '../../value/value.js'
import { PairFile } from './pair-file.js'
import { type TriedDraft, triedDrafts } from './tried-drafts.js'

/** Takes a pair's id, or the name of a file, which need not load. */
export function findSource(wanted: string, project: Project, data: SandboxData, view: View): PairSource {
  const drafts = triedDrafts(data)
  const tried =
    drafts.find(({ source }) => source === wanted) ?? drafts.find(({ pairs }) => pairs.some(({ id }) => id === wanted))
  const source = tried ? ofTried(tried, wanted, project, view) : ofWanted(wanted, project, view)
  const own = drafts.find((draft) => draft.source === (source.file ?? source.pair))
  return { ...source, tried: own && { text: own.text, version: own.version } }
}

function ofTried({ source, text, pairs }: TriedDraft, wanted: string, project: Project, view: View): PairSource {
  const isFileless = !/\.(ya?ml|json)$/i.test(source) || pairs.some(({ id }) => id === source)
  if (isFileless) return withoutFile(project.snapshot.pairs.get(source) ?? view.pairs.get(source), source, text)
  return ofFile(PairFile.named(project, source), project.snapshot.pairs.get(wanted))
}

function ofWanted(wanted: string, project: Project, view: View): PairSource {
  const pair = view.outline.get(wanted)
  if (pair?.runtime) return project.snapshot.pairs.has(wanted) ? withoutFile(pair, wanted) : ofNewFile(pair, project)
  // Pairs and problems name their files from the working directory.
  const file = pair
    ? PairFile.loaded(project, resolve(pair.file))
    : (PairFile.loaded(project, wanted) ?? PairFile.loaded(project, resolve(wanted)))
  if (file && !pair?.origin?.source.isDerived) return ofFile(file, pair)
  if (pair) return withoutFile(pair, wanted)
  throw new HttpError(404, `there is no pair or pair file "${wanted}"${didYouMean(wanted, view.pairs.keys())}`)
}

function ofFile({ name, text = '', version, obstacle }: PairFile, pair: Pair | undefined): PairSource {
  const line = (pair && locateInPair(pair, { at: [], message: '', severity: 'warning' })[0]?.line) ?? 1
  return { file: name, text: maskStorageUrls(text), version, line, read_only: obstacle }
}

function ofNewFile({ id, written }: Pair, project: Project): PairSource {
  const folder = new PairFolder(project)
  const name = folder.claim(
    id
      .split('/')
      .map((part) => slug(part))
      .join('/'),
  )
  const definition = name === id || !isMap(written) ? written : { name: id, ...written }
  const file = withSlashes(relative(project.folders.root, `${folder.path}/${name}.yaml`))
  return { file, text: maskStorageUrls(toYaml(definition)), version: null, line: 1 }
}

function withoutFile(pair: Pair | undefined, id: string, text = ''): PairSource {
  const read_only =
    !pair || pair.runtime
      ? 'this runtime pair lies over a pair of the project; a reset brings that one back'
      : `this pair comes from ${pair.file}, which is not a pair file`
  return {
    file: null,
    pair: id,
    text: pair ? maskStorageUrls(toYaml(pair.written)) : text,
    version: null,
    line: 1,
    read_only,
  }
}
