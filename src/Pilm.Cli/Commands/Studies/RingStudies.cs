using System.CommandLine;
using Pilm.Cli.Terminal;
using Pilm.Experiments.Simulation;
using Pilm.Experiments.Studies;
using Pilm.Experiments.Trials;
using static Pilm.Cli.Commands.Studies.StudyOptions;

namespace Pilm.Cli.Commands.Studies;

/// <summary>The studies of targets that a ring of agents ranges.</summary>
internal sealed class RingStudies(Screen screen)
{
    // Three must be left to place a target.
    private const int MinAgentsWithOneFailing = 4;

    private readonly LayoutOptions _layout = new(screen);
    private readonly Option<double?> _variance = Options.Number(
        "--variance",
        "The largest variance of an agent's relative error. Default: 0.03."
    );

    public Study Targets()
    {
        TargetMethod[] all = Enum.GetValues<TargetMethod>();
        Option<int?> targets = TargetCount(usual: 100);
        Option<int?> cycles = Options.Whole("--cycles", "Default: 3000.", 1, TargetSeries.MaxCycles);
        Option<int[]> agents = Counts("--agents", "Numbers of agents. Default: 5,15,20.", 3);
        Option<double[]> steps = Amounts("--steps", "Step sizes. Default: 0.001,0.003.");
        Option<TargetMethod[]> methods = Methods(all);
        return new Study(
            "targets",
            "CGN and IGN against diffusion, gradient and Newton methods.",
            [targets, agents, .. _layout.All, steps, _variance, cycles, methods],
            Design
        );

        Experiment Design(StudyChoice choice)
        {
            int targetCount = choice.Parsed.GetValue(targets) ?? choice.Default(100, quick: 10);
            int[] agentCounts = choice.Given(agents, [5, 15, 20], quick: [5, 15]);
            var (fields, ids) = FieldsOf(choice, [targets, agents], targetCount, agentCounts);
            var design = new RingDesign(
                fields,
                ids,
                choice.Given(steps, [0.001, 0.003], quick: [0.003]),
                choice.Parsed.GetValue(cycles) ?? choice.Default(3000, quick: 2500),
                choice.Given(methods, all),
                choice.Trials ?? 3
            );
            return new TargetExperiment(design);
        }
    }

    public Study FailingAgent()
    {
        TargetMethod[] usual = [TargetMethod.Cgn, TargetMethod.Ign, TargetMethod.Diffusion];
        Option<int?> targets = TargetCount(usual: 20);
        Option<int?> cycles = Options.Whole("--cycles", "Default: 1200.", 1, TargetSeries.MaxCycles);
        Option<int?> failAfter = Options.Whole("--fail-after", "The cycles before the failure. Default: half.", 0);
        Option<double?> bias = Options.Number(
            "--bias",
            "The share by which a biased agent measures too long. Default: 0.3."
        );
        Option<int[]> agents = Counts("--agents", "Numbers of agents. Default: 5,10,20.", MinAgentsWithOneFailing);
        Option<double[]> steps = Amounts("--steps", "Step sizes. Default: 0.01.");
        Option<TargetMethod[]> methods = Methods(usual);
        return new Study(
            "failing-agent",
            "What the ring's methods lose when one agent falls silent, or begins to measure too long.",
            [targets, agents, .. _layout.All, steps, _variance, cycles, failAfter, bias, methods],
            Design
        );

        Experiment Design(StudyChoice choice)
        {
            int targetCount = choice.Parsed.GetValue(targets) ?? choice.Default(20, quick: 6);
            int[] agentCounts = choice.Given(agents, [5, 10, 20], quick: [5, 10]);
            var (fields, ids) = FieldsOf(choice, [targets, agents], targetCount, agentCounts);
            if (fields[0].Agents < MinAgentsWithOneFailing)
                throw new InputException($"The layout needs {MinAgentsWithOneFailing} anchors if one is to fail.");
            int cycleCount = choice.Parsed.GetValue(cycles) ?? 1200;
            int cycle = choice.Parsed.GetValue(failAfter) ?? cycleCount / 2;
            if (cycle >= cycleCount)
                throw new InputException($"{failAfter.Name} is {cycle}; it must be less than the {cycleCount} cycles.");

            int trials = choice.Trials ?? choice.Default(20, quick: 8);
            var design = new RingDesign(
                fields,
                ids,
                choice.Given(steps, [0.01]),
                cycleCount,
                choice.Given(methods, usual),
                trials
            );
            return new FailingAgentExperiment(design, cycle, choice.Parsed.GetValue(bias) ?? 0.3);
        }
    }

    private static Option<int?> TargetCount(int usual) =>
        Options.Whole("--points", $"The number of targets. Default: {usual}.", 1, TargetSeries.MaxTargets);

    private (TargetField[] Fields, string[]? Ids) FieldsOf(
        StudyChoice choice,
        Option[] sizes,
        int targets,
        int[] agentCounts
    )
    {
        double variance = choice.Parsed.GetValue(_variance) ?? 0.03;
        if (_layout.Read(choice.Parsed, sizes) is { Deployment: var own, Ids: var ids })
            return ([new TargetField(own.CountSensors(), own.Anchors, variance, choice.Seed, own)], ids);
        return ([.. agentCounts.Select(agents => new TargetField(targets, agents, variance, choice.Seed, null))], null);
    }
}
