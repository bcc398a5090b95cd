import type { AnyPresenter } from '../display/presenter.js';
import { isJob, jobsPresenter } from './jobs.js';
import { isNet } from './net-data.js';
import { netPresenter } from './petri-net.js';

export function findPresenter(
  value: unknown,
  options: Record<string, unknown>,
  asked: boolean,
): [AnyPresenter, object] | undefined {
  if (isNet(value)) return [netPresenter(value), options];
  if (isJob(value)) return [jobsPresenter([value]), options];
  void asked;
}
