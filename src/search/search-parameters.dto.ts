import { LIMITS } from '../limits.js';
import { COMPLETENESS_HELP } from '../query/filter/where.schema.js';
import { AFTER } from '../query/paging.js';
import { MATCHES, SEARCH_HELP } from '../query/search.schema.js';
import {
  CommaListParameter,
  EnumField,
  FlagParameter,
  IntegerParameter,
  RepeatedParameter,
  TextField,
} from '../validation/fields.js';

/** The parameters of a search in a URL that are not conditions. */
export class SearchOptionsDto {
  @TextField({ optional: true, description: SEARCH_HELP.q }) q?: string;
  @EnumField(MATCHES, { optional: true, description: SEARCH_HELP.match }) match?: string;
  @FlagParameter(SEARCH_HELP.highlight) highlight?: boolean;
  @FlagParameter(SEARCH_HELP.inherit) inherit?: boolean;
  @TextField({ optional: true, description: SEARCH_HELP.locale }) locale?: string;
  @FlagParameter(SEARCH_HELP.groupVariants) groupVariants?: boolean;
  @CommaListParameter('Such as `properties.price,properties.color`.') summarize?: string[];
  @FlagParameter('The facets on `category` and `collection` are trees.') tree?: boolean;
  @TextField({ optional: true, description: 'The `q` of the facets on paths.' }) facetQ?: string;
  @TextField({ optional: true, description: 'A `Where`, as JSON.' }) where?: string;
  @CommaListParameter('Such as `-properties.price,name`.') sort?: string[];
  @CommaListParameter('Such as `properties.brand,category`.') facets?: string[];
  @CommaListParameter('Such as `name,properties.price`.') select?: string[];
  @IntegerParameter(0, LIMITS.take, SEARCH_HELP.take) take?: number;
  @IntegerParameter(0, LIMITS.skip) skip?: number;
  @TextField({ optional: true, description: AFTER }) after?: string;
  @FlagParameter(SEARCH_HELP.total) total?: boolean;
  @FlagParameter(SEARCH_HELP.explain) explain?: boolean;
}

/** With those conditions whose names are fixed, which are all that OpenAPI can describe. */
export class SearchParametersDto extends SearchOptionsDto {
  @RepeatedParameter('In or below any of these.') category?: string[];
  @RepeatedParameter('In or below any of these.') collection?: string[];
  @RepeatedParameter(COMPLETENESS_HELP.filled) filled?: string[];
  @FlagParameter(COMPLETENESS_HELP.complete) complete?: boolean;
}
