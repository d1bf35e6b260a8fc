namespace Pilm.Minimisation;

/// <summary>What a method remembers from one iteration to the next, besides the iterate. It never changes.</summary>
internal interface IMethodState
{
    StoredState Store();
}

/// <summary>A method's state as a checkpoint holds it: at least one number. Only that method can read it.</summary>
internal sealed record StoredState(params double[] Numbers) : IMethodState
{
    public static double Flag(bool isSet) => isSet ? 1 : 0;

    public static bool IsSet(double flag) => flag == 1;

    public static InvalidDataException Foreign() => new("The checkpoint does not belong to this strategy.");

    public StoredState Store() => this;
}
