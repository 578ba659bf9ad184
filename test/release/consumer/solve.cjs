require('symplect/io');
require('symplect/slicot');
require('./check.cjs')(require('symplect'), require('symplect/promises'));
