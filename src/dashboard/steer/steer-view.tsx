import type { VNode } from 'preact'
import { Button } from '../components/button.js'
import { Section } from '../components/section.js'
import { announceFailure } from '../shell/toast.js'
import type { ViewProps } from '../shell/view-props.js'
import { ClockPanel } from './clock-panel.js'
import { ForceButtons } from './force-buttons.js'
import { ForceForm } from './force-form.js'
import { ForceList } from './force-list.js'
import { PresetList } from './preset-list.js'
import { SavePanel } from './save-panel.js'
import { useForces } from './use-forces.js'

export function SteerView({ feed }: ViewProps): VNode {
  const { api } = feed
  const forces = useForces(feed)
  return (
    <div class="cards">
      <div class="stack">
        <Section title="Every pair">
          <ForceButtons pair="*" responses={[]} force={forces.find(({ pair }) => pair === '*')} api={api} />
        </Section>
        <Section title="Some pairs">
          <ForceForm feed={feed} />
        </Section>
        <Section title="In force">
          <ForceList forces={forces} api={api} />
          {forces.length === 0 && <p class="muted">No answer is forced.</p>}
          {forces.length > 1 && (
            <div>
              <Button onClick={() => announceFailure(api.call('DELETE /force'))}>End all</Button>
            </div>
          )}
        </Section>
      </div>
      <div class="stack">
        <Section title="Clock">
          <ClockPanel feed={feed} />
        </Section>
        <Section title="Presets">
          <PresetList feed={feed} />
        </Section>
        <Section title="Save and load">
          <SavePanel api={api} />
        </Section>
      </div>
    </div>
  )
}
