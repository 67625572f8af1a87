import { highlighting } from './highlighting';
import { roster } from './roster';

export default [highlighting, roster];
