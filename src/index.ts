export { IsJsonObject } from './dto/validators.js';
