using System.CommandLine;
using System.Globalization;
using Pilm.Cli.Terminal;
using Pilm.Experiments.Simulation;
using Pilm.Experiments.Studies;
using static Pilm.Cli.Commands.Studies.StudyOptions;
using static Pilm.Experiments.Simulation.SensorMethod;

namespace Pilm.Cli.Commands.Studies;

/// <summary>The studies of sensors that range each other. Default lengths are shares of the field's side.</summary>
internal sealed class SensorStudies(Screen screen)
{
    private const int UsualTrials = 25;
    private const int QuickTrials = 8;
    private const double UsualSigma = 0.01;

    // Far enough beyond the noise to be a blunder, yet within the radio range.
    private const double UsualExcessInSigmas = 10;

    private static readonly SensorMethod[] LeastSquares = [Default, CliqueTree, Disk, StableMl];
    private static readonly SensorMethod[] WithLosses = [Default, Huber, Cauchy, CliqueTree, Disk];

    private readonly LayoutOptions _layout = new(screen);
    private readonly Option<double?> _reach = Options.Number(
        "--reach",
        "The radio range. Default: a short one at which all sensors can be located."
    );
    private readonly Option<int?> _size = Options.Whole("--points", "The number of sensors. Default: 50.", 1);
    private readonly Option<double?> _sigma = Options.Number(
        "--sigma",
        "The noise. Default: 0.01 of the field's side."
    );

    public Study Sensors()
    {
        Option<int[]> sizes = Counts("--points", "Numbers of sensors. Default: 10,30,50.", 1);
        Option<int[]> readings = Counts("--readings", "Readings of each range. Default: 1,10,100.", 1);
        Option<double[]> sigmas = Amounts("--sigma", "Noise levels. Default: 0.01,0.05,0.1,0.3 of the field's side.");
        Option<SensorMethod[]> methods = Methods(LeastSquares);
        return new Study(
            "sensors",
            "The clique tree against disk relaxation and StableML.",
            [sizes, .. _layout.All, _reach, sigmas, readings, methods],
            Design
        );

        Experiment Design(StudyChoice choice)
        {
            SensorSites sites = SitesOf(choice, sizes, choice.Given(sizes, [10, 30, 50], quick: [10, 30]));
            double[] shares = choice.Default<double[]>([0.01, 0.05, 0.1, 0.3], quick: [0.01, 0.1]);
            return new SensorExperiment(
                sites,
                choice.Given(sigmas, Array.ConvertAll(shares, share => Rounded(share * sites.Largest.Deployment.Side))),
                choice.Given(readings, [1, 10, 100], quick: [1, 10]),
                choice.Given(methods, LeastSquares),
                choice.Trials ?? choice.Default(UsualTrials, QuickTrials),
                choice.Seed
            );
        }
    }

    public Study LostLinks()
    {
        Option<double[]> shares = Shares(
            "--shares",
            "Each link's chances of being lost. Default: 0,0.1,0.2,0.3,0.4,0.5."
        );
        Option<SensorMethod[]> methods = Methods(LeastSquares);
        return new Study(
            "lost-links",
            "How many sensors can still be located, and how well, when links give no range.",
            [_size, .. _layout.All, _reach, _sigma, shares, methods],
            choice => new LostLinkExperiment(
                LinkDesignOf(
                    choice,
                    choice.Given(shares, [0, 0.1, 0.2, 0.3, 0.4, 0.5], quick: [0, 0.2, 0.4]),
                    choice.Given(methods, LeastSquares)
                )
            )
        );
    }

    public Study BlockedSights()
    {
        Option<double[]> shares = Shares(
            "--shares",
            "Each link's chances of being blocked. Default: 0,0.05,0.1,0.2,0.4."
        );
        Option<double?> excess = Options.Number(
            "--excess",
            "By how much such a range is too long on average. Default: 10 sigma."
        );
        Option<SensorMethod[]> methods = Methods(WithLosses);
        return new Study(
            "nlos",
            "Least squares against robust losses, when ranges without line of sight are too long.",
            [_size, .. _layout.All, _reach, _sigma, shares, excess, methods],
            Design
        );

        Experiment Design(StudyChoice choice)
        {
            double[] chances = choice.Given(shares, [0, 0.05, 0.1, 0.2, 0.4], quick: [0, 0.1, 0.3]);
            LinkDesign design = LinkDesignOf(choice, chances, choice.Given(methods, WithLosses));
            double meanExcess = choice.Parsed.GetValue(excess) ?? Rounded(UsualExcessInSigmas * design.Sigma);
            return new BlockedSightExperiment(design, meanExcess);
        }
    }

    // A default that follows from another figure is shown in tables and names, where two digits read better.
    private static double Rounded(double length) => double.Parse($"{length:G2}", CultureInfo.InvariantCulture);

    private LinkDesign LinkDesignOf(StudyChoice choice, double[] shares, SensorMethod[] methods)
    {
        SensorSites sites = SitesOf(choice, _size, [choice.Parsed.GetValue(_size) ?? choice.Default(50, quick: 30)]);
        double sigma = choice.Parsed.GetValue(_sigma) ?? Rounded(UsualSigma * sites.Largest.Deployment.Side);
        int trials = choice.Trials ?? choice.Default(UsualTrials, QuickTrials);
        return new LinkDesign(sites, sigma, shares, methods, trials, choice.Seed);
    }

    private SensorSites SitesOf(StudyChoice choice, Option sizeOption, int[] sizes)
    {
        double? reach = choice.Parsed.GetValue(_reach);
        return _layout.Read(choice.Parsed, sizeOption) is { } layout
            ? SensorSites.Of(layout, reach, choice.Seed)
            : SensorSites.Generate(sizes, reach, choice.Seed);
    }
}
