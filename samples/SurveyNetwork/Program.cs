using Pilm.Networks;

// Two new stations among three control points. The simulated distance from Q to B is 5 cm too long.
(string From, string To, double Direction, double Distance)[] sights =
[
    ("P", "A", 131.8648, 200.552),
    ("P", "B", 26.5767, 300.784),
    ("P", "C", 281.5609, 261.204),
    ("P", "Q", 339.9902, 188.172),
    ("Q", "A", 150.5524, 377.088),
    ("Q", "B", 70.2235, 219.330),
    ("Q", "C", 242.0636, 228.405),
    ("Q", "P", 165.0737, 188.172),
];

var builder = new SurveyNetworkBuilder(CoordinateLayout.XY);
builder.AddPoint(
    new SurveyPoint("A")
    {
        X = 1000,
        Y = 2000,
        Fixed = PointParts.All,
    }
);
builder.AddPoint(
    new SurveyPoint("B")
    {
        X = 1400,
        Y = 2050,
        Fixed = PointParts.All,
    }
);
builder.AddPoint(
    new SurveyPoint("C")
    {
        X = 1150,
        Y = 2420,
        Fixed = PointParts.All,
    }
);
builder.AddPoint(new SurveyPoint("P"));
builder.AddPoint(new SurveyPoint("Q"));
foreach (var (from, to, direction, distance) in sights)
{
    builder.AddObservation(new SurveyObservation(ObservationType.Direction, from, to, direction, sigma: 0.001));
    builder.AddObservation(new SurveyObservation(ObservationType.Distance, from, to, distance, sigma: 0.003));
}

// Name a CSV folder, a gama-local file or DynAdjust's files to adjust those instead.
SurveyNetwork network;
try
{
    network = args is [string path] ? SurveyNetwork.Read(path) : builder.Build();
}
catch (NetworkInputException refusal)
{
    Console.Error.WriteLine(refusal.Message);
    return 2;
}

AdjustedNetwork result = network.Adjust(new AdjustmentOptions { Snoop = true });
Console.WriteLine(result);
if (!result.IsUsable)
    return 1;

if (result.GlobalTest is { } test)
    Console.WriteLine($"The global test {(test.Passed ? "passes" : "fails")} at a sum of {test.Statistic:0.00}.");
foreach (AdjustedPoint point in result.Points)
{
    if (point.Ellipse is { SemiMajor: > 0 } ellipse)
        Console.WriteLine($"{point.Id} lies at {point.X:0.000} {point.Y:0.000} ± {ellipse.SemiMajor:0.0000} m.");
}
foreach (AdjustedObservation observation in result.Observations)
{
    if (observation.Status is ObservationStatus.Rejected or ObservationStatus.Suspect)
    {
        string name = $"{observation.Type} {observation.From} {observation.To}";
        Console.WriteLine($"{name} is {observation.Status}, with a residual of {observation.Residual:0.0000}.");
    }
}
return 0;
