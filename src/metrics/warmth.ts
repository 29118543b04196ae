import { Injectable } from '@nestjs/common';

/** What `warmup/` tells the health routes. */
@Injectable()
export class Warmth {
  isWarm = false;
}
