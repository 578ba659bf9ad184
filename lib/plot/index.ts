export type { PlotOptions } from './figure';
export { hankelPlot, type HankelPlotOptions } from './hankel';
export { type SampledGains, singularValuePlot, type SingularValuePlotOptions } from './response';
export { spectrumPlot, type SpectrumPlotOptions } from './spectrum';
