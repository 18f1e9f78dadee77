/** Rest frequencies of common lines, in MHz. doc/axes.md gives the sources. */
export const LINES_MHZ: Readonly<Record<string, number>> = {
  HI: 1420.4057517667,
  OH1612: 1612.23101,
  OH1665: 1665.4018,
  OH1667: 1667.359,
  OH1720: 1720.53,
  "CO(1-0)": 115271.2018,
  "CO(2-1)": 230538.0,
  "CO(3-2)": 345795.9899,
};
