namespace Pilm.Strategies;

/// <summary>
/// The options that a check may speak of. The library and the tool each have their own names for them.
/// </summary>
internal enum Setting
{
    Strategy,
    Blocks,
    Overlap,
    Inner,
    MuRule,
    MuFactor,
    MuExponent,
    LinearSolver,
    JacobiScaling,
    LineSearch,
    Step,
    Singular,
    Loss,
    LossScale,
    ConstraintMethod,
    Significance,
    Stop,
    Tolerance,
    TargetCost,
    MaxIterations,
    Threads,
}

internal enum FaultKind
{
    /// <summary>No run can be made with it.</summary>
    Invalid,

    /// <summary>A run can be made, but the option does not do what it says.</summary>
    Ineffective,
}

/// <summary>A whole sentence that names the option and the rule broken.</summary>
internal sealed record OptionFault(FaultKind Kind, string Message);

/// <summary>Collects what is wrong with some options, in the words of whoever gave them.</summary>
internal sealed class OptionCheck(Func<Setting, string> nameOf)
{
    private readonly List<OptionFault> _faults = [];

    public IReadOnlyList<OptionFault> Faults => _faults;

    public string Name(Setting setting) => nameOf(setting);

    public void Require(bool holds, Setting setting, object? value, string rule, FaultKind kind = FaultKind.Invalid)
    {
        if (holds)
            return;
        string message = FormattableString.Invariant($"{Name(setting)} is '{value}'; it must be {rule}.");
        _faults.Add(new OptionFault(kind, message));
    }

    /// <summary>A cast or a stored number can give an enum a value that it has no name for.</summary>
    public void RequireDefined<T>(Setting setting, T? value)
        where T : struct, Enum
    {
        if (value is T given && !Enum.IsDefined(given))
            Require(false, setting, given, $"one of {string.Join(", ", Names.All<T>())}");
    }

    public void RequirePositive(Setting setting, double? value) =>
        Require(value is null or > 0, setting, value, "a number greater than 0");

    public void RequireShare(Setting setting, double? value) =>
        Require(value is null or (> 0 and <= 1), setting, value, "a number above 0 and at most 1");

    public void ReportIneffective(string message) => _faults.Add(new OptionFault(FaultKind.Ineffective, message));
}
