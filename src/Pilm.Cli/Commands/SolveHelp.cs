namespace Pilm.Cli.Commands;

/// <summary>The order of <c>pilm solve --help</c>. A test fails on an option that has no group.</summary>
internal static class SolveHelp
{
    public static readonly OptionGroup[] Groups =
    [
        new(
            "Everyday",
            "--out",
            "--outputs",
            "--title",
            "--angles",
            "--units",
            "--snoop",
            "--start-from",
            "--overwrite"
        ),
        new(
            "Precision and tests",
            "--relative-tolerance",
            "--pairs",
            "--precision",
            "--ambiguous",
            "--significance",
            "--variance-components",
            "--estimate",
            "--loss",
            "--loss-scale"
        ),
        new("Maps", "--map", "--map-sheets", "--map-reach", "--keep-straight", "--keep-square"),
        new("Coordinate systems", "--projection", "--mean-height", "--crs", "--geoid", "--frames", "--refraction"),
        new("Unusual input", "--encoding", "--vscale", "--range-bias", "--range-scale"),
        new("Stopping", "--max-iterations", "--time-limit", "--tolerance", "--target-cost", "--stop"),
        new("Machines", "--threads", "--cluster", "--name", "--detach", "--ca", "--token-file", "--insecure"),
        new(
            "The method, which seldom needs choosing",
            "--strategy",
            "--preset",
            "--blocks",
            "--inner",
            "--overlap",
            "--mu-rule",
            "--mu-factor",
            "--mu-exponent",
            "--linear-solver",
            "--jacobi-scaling",
            "--line-search",
            "--step",
            "--singular",
            "--constraints"
        ),
    ];
}
