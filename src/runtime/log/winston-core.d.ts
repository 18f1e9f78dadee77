/** winston's logger alone loads in a third of the time of the whole package, but has no types of its own. */
declare module "winston/lib/winston/create-logger.js" {
  export { createLogger as default } from "winston";
}
