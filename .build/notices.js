import { readdirSync, readFileSync } from 'node:fs'

/** The licences of the packages that these bundled files came from. */
export function notices(inputs) {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []))
  const sections = [...folders].map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'))
    const file = readdirSync(folder).find((entry) => /^(licen[cs]e|copying)/i.test(entry))
    return `${name} ${version} (${license})\n\n${file ? readFileSync(`${folder}/${file}`, 'utf8').trim() : 'The package has no licence file.'}\n`
  })
  return ['This build of mockctl contains these packages.\n', ...new Set(sections.sort())].join(
    `\n${'-'.repeat(80)}\n\n`,
  )
}
