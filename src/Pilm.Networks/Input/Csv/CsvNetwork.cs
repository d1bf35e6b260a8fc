namespace Pilm.Networks.Input.Csv;

/// <summary>A network as its tables give it, and the standard deviations that wait for the lengths of sights.</summary>
internal sealed record CsvNetwork(Network Network, PendingSigma[] PendingSigmas);
