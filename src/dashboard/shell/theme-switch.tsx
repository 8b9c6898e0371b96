import type { VNode } from 'preact'
import { useLayoutEffect, useState } from 'preact/hooks'
import { Button } from '../components/button.js'
import { Icon } from '../components/icon.js'
import { remembered } from './remembered.js'

/** Switches between the system's theme and the other one. */
export function ThemeSwitch(): VNode {
  const [theme, setTheme] = useState(() => remembered('localStorage', 'theme'))
  useLayoutEffect(() => {
    document.documentElement.dataset.theme = theme
  }, [theme])
  const flip = (): void => {
    const other = matchMedia('(prefers-color-scheme: dark)').matches ? 'light' : 'dark'
    setTheme(remembered('localStorage', 'theme', theme === other ? '' : other))
  }
  return (
    <Button class="quiet" aria-label="Light or dark" title="Light or dark" onClick={flip}>
      <Icon name="theme" />
    </Button>
  )
}
