/** A setting in the browser's storage. Where storage is forbidden, it is just not remembered. */
export function remembered(area: 'localStorage' | 'sessionStorage', name: string, value?: string): string {
  try {
    if (value !== undefined) window[area].setItem(`mockctl.${name}`, value)
    return window[area].getItem(`mockctl.${name}`) ?? ''
  } catch {
    return value ?? ''
  }
}
