using System.CommandLine;
using System.Globalization;
using Pilm.Experiments.Simulation;
using Pilm.Experiments.Studies;
using static Pilm.Experiments.Simulation.SensorMethod;

namespace Pilm.Cli.Commands.Studies;

/// <summary>The studies of sensors that range each other. Default lengths are shares of the field's side.</summary>
internal sealed class SensorStudies(Options options, SensorMethod[] methods)
{
    private const int UsualTrials = 25;
    private const int QuickTrials = 8;
    private const double UsualSigma = 0.01;

    // Far enough beyond the noise to be a blunder, yet within the radio range.
    private const double UsualExcessInSigmas = 10;

    private static readonly SensorMethod[] LeastSquares = [Default, CliqueTree, Disk, StableMl];
    private static readonly SensorMethod[] WithLosses = [Default, Huber, Cauchy, CliqueTree, Disk];

    private readonly LayoutOptions _layout = new(options);
    private readonly Option<double?> _reach = options.Number(
        "--reach",
        "The radio range. Default: a short one at which all sensors can be located."
    );
    private readonly Option<SensorMethod[]> _methods = options.Methods(methods);

    public static StudyDesign Sensors(Options options)
    {
        Option<int[]> sizes = options.Counts("--points", "Numbers of sensors. Default: 10,30,50.", 1);
        var shared = new SensorStudies(options, LeastSquares);
        Option<double[]> sigmas = options.Amounts(
            "--sigma",
            "Noise levels. Default: 0.01,0.05,0.1,0.3 of the field's side."
        );
        Option<int[]> readings = options.Counts("--readings", "Readings of each range. Default: 1,10,100.", 1);
        return choice =>
        {
            SensorDesign design = shared.Read(choice, sizes, choice.Given(sizes, [10, 30, 50], quick: [10, 30]));
            double[] shares = choice.Default<double[]>([0.01, 0.05, 0.1, 0.3], quick: [0.01, 0.1]);
            return new SensorExperiment(
                design,
                choice.Given(
                    sigmas,
                    Array.ConvertAll(shares, share => Rounded(share * design.Largest.Deployment.Side))
                ),
                choice.Given(readings, [1, 10, 100], quick: [1, 10])
            );
        };
    }

    public static StudyDesign LostLinks(Options options)
    {
        var links = Links(options, LeastSquares, "lost", [0, 0.1, 0.2, 0.3, 0.4, 0.5], quick: [0, 0.2, 0.4]);
        return choice => new LostLinkExperiment(links(choice));
    }

    public static StudyDesign BlockedSights(Options options)
    {
        var links = Links(options, WithLosses, "blocked", [0, 0.05, 0.1, 0.2, 0.4], quick: [0, 0.1, 0.3]);
        Option<double?> excess = options.Number(
            "--excess",
            "By how much such a range is too long on average. Default: 10 sigma."
        );
        return choice =>
        {
            LinkDesign design = links(choice);
            double meanExcess = choice.Parsed.GetValue(excess) ?? Rounded(UsualExcessInSigmas * design.Sigma);
            return new BlockedSightExperiment(design, meanExcess);
        };
    }

    private static Func<StudyChoice, LinkDesign> Links(
        Options options,
        SensorMethod[] methods,
        string spoiled,
        double[] usual,
        double[] quick
    )
    {
        Option<int?> size = options.Whole("--points", "The number of sensors. Default: 50.", 1);
        var shared = new SensorStudies(options, methods);
        Option<double?> noise = options.Number("--sigma", "The noise. Default: 0.01 of the field's side.");
        Option<double[]> shares = options.Shares(
            "--shares",
            $"Each link's chances of being {spoiled}. Default: {string.Join(',', usual)}."
        );
        return choice =>
        {
            int sensors = choice.Parsed.GetValue(size) ?? choice.Default(50, quick: 30);
            SensorDesign design = shared.Read(choice, size, [sensors]);
            double sigma = choice.Parsed.GetValue(noise) ?? Rounded(UsualSigma * design.Largest.Deployment.Side);
            return new LinkDesign(design, sigma, choice.Given(shares, usual, quick));
        };
    }

    // A default that follows from another figure is shown in tables and names, where two digits read better.
    private static double Rounded(double length) => double.Parse($"{length:G2}", CultureInfo.InvariantCulture);

    private SensorDesign Read(StudyChoice choice, Option sizeOption, int[] sizes)
    {
        double? reach = choice.Parsed.GetValue(_reach);
        LayoutFile? layout = _layout.Read(choice, sizeOption);
        SensorSite[] sites = layout is null
            ? Array.ConvertAll(sizes, size => SensorSite.Generate(size, choice.Seed, reach))
            : [layout.Site(reach, choice.Seed)];
        int trials = choice.Trials ?? choice.Default(UsualTrials, QuickTrials);
        return new SensorDesign(sites, layout?.Ids, reach, choice.Given(_methods, methods), trials, choice.Seed);
    }
}
