export const DEFAULT_PORT = 4250
export const DEFAULT_URL = `http://localhost:${DEFAULT_PORT}`
