/** These follow from the body; a written one that disagreed would corrupt the connection. */
export const FRAMING = /^(content-length|transfer-encoding|trailer)$/i

export const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/
