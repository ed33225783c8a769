import { getHeapStatistics } from "node:v8";
import type { Model } from "../machine/model.js";
import { Stepper } from "../machine/step.js";
import type { JudgeOptions, Prunings } from "./judge.js";

const MAX_STATES = 2_000_000;
const HEAP_BYTES_FOR_EACH_STATE = 2000;

const ALL_PRUNINGS: Prunings = {
  memo: true,
  subsumption: true,
  symmetry: true,
  eagerReads: true,
  independence: true,
  split: true,
};

let statesThatFit: number | undefined;

export function defaultMaxStates(): number {
  statesThatFit ??= Math.floor(getHeapStatistics().heap_size_limit / HEAP_BYTES_FOR_EACH_STATE);
  return Math.min(MAX_STATES, statesThatFit);
}

/** What the searches of one judge share. */
export class Engine {
  readonly stepper: Stepper;
  readonly prunings: Prunings;
  readonly maxStates: number;
  readonly keepOrder: boolean;
  readonly thorough: boolean;
  /** How many configurations they hold between them. */
  states = 0;

  constructor(
    readonly model: Model,
    private readonly options: JudgeOptions,
  ) {
    this.stepper = new Stepper(model);
    this.prunings = { ...ALL_PRUNINGS, ...options.prunings };
    this.maxStates = options.maxStates ?? defaultMaxStates();
    this.keepOrder = options.keepOrder ?? false;
    this.thorough = options.thorough ?? false;
  }

  /** The same engine with its budget unspent. */
  renewed(): Engine {
    return new Engine(this.model, this.options);
  }
}
