export type { PlotOptions } from './figure';
export { hankelPlot, type HankelPlotOptions } from './hankel';
export { spectrumPlot, type SpectrumPlotOptions } from './spectrum';
