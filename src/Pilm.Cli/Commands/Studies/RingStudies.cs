using System.CommandLine;
using Pilm.Experiments.Simulation;
using Pilm.Experiments.Studies;
using Pilm.Experiments.Trials;

namespace Pilm.Cli.Commands.Studies;

internal sealed record RingDefaults(int Targets, int[] Agents, double[] Steps, int Cycles, int Trials);

/// <summary>The studies of targets that a ring of agents ranges, and the options that they share.</summary>
internal sealed class RingStudies(
    Options options,
    RingDefaults usual,
    RingDefaults quick,
    TargetMethod[] methods,
    int minAgents
)
{
    // Three must be left to place a target.
    private const int MinAgentsWithOneFailing = 4;

    private readonly Option<int?> _targets = options.Whole(
        "--points",
        $"The number of targets. Default: {usual.Targets}.",
        1,
        TargetSeries.MaxTargets
    );
    private readonly Option<int[]> _agents = options.Counts(
        "--agents",
        $"Numbers of agents. Default: {string.Join(',', usual.Agents)}.",
        minAgents
    );
    private readonly LayoutOptions _layout = new(options);
    private readonly Option<double[]> _steps = options.Amounts(
        "--steps",
        $"Step sizes. Default: {string.Join(',', usual.Steps)}."
    );
    private readonly Option<double?> _variance = options.Number(
        "--variance",
        "The largest variance of an agent's relative error. Default: 0.03."
    );
    private readonly Option<int?> _cycles = options.Whole(
        "--cycles",
        $"Default: {usual.Cycles}.",
        1,
        TargetSeries.MaxCycles
    );
    private readonly Option<TargetMethod[]> _methods = options.Methods(methods);

    public static StudyDesign Targets(Options options)
    {
        var usual = new RingDefaults(Targets: 100, Agents: [5, 15, 20], Steps: [0.001, 0.003], Cycles: 3000, Trials: 3);
        RingDefaults quick = usual with { Targets = 10, Agents = [5, 15], Steps = [0.003], Cycles = 2500 };
        var ring = new RingStudies(options, usual, quick, Enum.GetValues<TargetMethod>(), minAgents: 3);
        return choice => new TargetExperiment(ring.Read(choice));
    }

    public static StudyDesign FailingAgent(Options options)
    {
        var usual = new RingDefaults(Targets: 20, Agents: [5, 10, 20], Steps: [0.01], Cycles: 1200, Trials: 20);
        RingDefaults quick = usual with { Targets = 6, Agents = [5, 10], Trials = 8 };
        TargetMethod[] methods = [TargetMethod.Cgn, TargetMethod.Ign, TargetMethod.Diffusion];
        var ring = new RingStudies(options, usual, quick, methods, MinAgentsWithOneFailing);
        Option<int?> failAfter = options.Whole("--fail-after", "The cycles before the failure. Default: half.", 0);
        Option<double?> bias = options.Number(
            "--bias",
            "The share by which a biased agent measures too long. Default: 0.3."
        );
        return choice =>
        {
            RingDesign design = ring.Read(choice);
            if (design.Fields[0].Agents < MinAgentsWithOneFailing)
                throw new InputException($"The layout needs {MinAgentsWithOneFailing} anchors if one is to fail.");
            int cycles = design.Cycles;
            int cycle = choice.Parsed.GetValue(failAfter) ?? cycles / 2;
            if (cycle >= cycles)
                throw new InputException($"{failAfter.Name} is {cycle}; it must be less than the {cycles} cycles.");
            return new FailingAgentExperiment(design, cycle, choice.Parsed.GetValue(bias) ?? 0.3);
        };
    }

    private RingDesign Read(StudyChoice choice)
    {
        RingDefaults defaults = choice.Default(usual, quick);
        LayoutFile? layout = _layout.Read(choice, _targets, _agents);
        Deployment? own = layout?.Deployment;
        int targets = own?.CountSensors() ?? choice.Parsed.GetValue(_targets) ?? defaults.Targets;
        int[] agentCounts = own is null ? choice.Given(_agents, defaults.Agents) : [own.Anchors];
        double variance = choice.Parsed.GetValue(_variance) ?? 0.03;
        return new RingDesign(
            [.. agentCounts.Select(agents => new TargetField(targets, agents, variance, choice.Seed, own))],
            layout?.Ids,
            choice.Given(_steps, defaults.Steps),
            choice.Parsed.GetValue(_cycles) ?? defaults.Cycles,
            choice.Given(_methods, methods),
            choice.Trials ?? defaults.Trials
        );
    }
}
