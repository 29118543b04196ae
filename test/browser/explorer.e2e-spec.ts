// The parts share one server, one import and one browser, so they are one file to Jest.
import './explorer/finding.js';
import './explorer/tasks.js';
import './explorer/editing.js';
import './explorer/safety.js';
import './explorer/accessibility.js';
import './explorer/beside.js';
