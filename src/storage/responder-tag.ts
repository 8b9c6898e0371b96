/** A fact about a responder that others can look up. It is a member, which a responder that wraps this one inherits. */
export class ResponderTag<Fact> {
  readonly #key = Symbol()

  set(responder: object, fact: Fact): void {
    Reflect.set(responder, this.#key, fact)
  }

  get(responder: object): Fact | undefined {
    return Reflect.get(responder, this.#key)
  }
}
