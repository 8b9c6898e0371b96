import { spawn } from 'node:child_process'

const running = new Set()

// Node reads these certificates at every start, which would pad both sides of each start-up ratio.
const { NODE_EXTRA_CA_CERTS: _unused, ...inherited } = process.env

/**
 * Starts a program that will not outlive the benchmark. Its standard output is dropped unless `readOutput` is set,
 * so that a server which logs every request pays the least for it.
 */
export function launch([program, ...args], { readOutput = false, env, ...options } = {}) {
  const stdio = ['ignore', readOutput ? 'pipe' : 'ignore', 'pipe']
  const child = spawn(program, args, { stdio, env: { ...inherited, ...env }, ...options })
  const handle = { pid: child.pid, output: '', ended: false, kill: (signal) => child.kill(signal), stop }
  const remember = (text) => {
    handle.output = (handle.output + text).slice(-4000)
  }
  child.stdout?.on('data', remember)
  child.stderr.on('data', remember)
  child.on('error', (error) => remember(error.message))
  handle.exit = new Promise((resolve) => {
    child.on('close', (code, signal) => {
      handle.ended = true
      running.delete(handle)
      resolve(code ?? signal)
    })
  })
  running.add(handle)
  return handle

  async function stop() {
    child.kill('SIGTERM')
    const lastResort = setTimeout(() => child.kill('SIGKILL'), 3000)
    await handle.exit
    clearTimeout(lastResort)
  }
}

/** Runs a program to its end and returns what it printed. */
export async function runToEnd(command, { timeout = 30_000 } = {}) {
  const started = launch(command, { readOutput: true, timeout, killSignal: 'SIGKILL' })
  const exit = await started.exit
  if (exit !== 0) throw new Error(`${command.join(' ')} ended with ${exit}\n${started.output}`)
  return started.output
}

export const stopAll = () => Promise.all([...running].map((handle) => handle.stop()))

// Prepended, so that the servers are gone before their folders are removed.
process.prependListener('exit', () => {
  for (const handle of running) handle.kill('SIGKILL')
})
