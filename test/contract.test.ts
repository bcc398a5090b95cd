import { describeContracts } from './support/contracts.js';
import { useSession } from './support/session.js';

describeContracts(useSession());
