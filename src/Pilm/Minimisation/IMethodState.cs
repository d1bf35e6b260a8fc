namespace Pilm.Minimisation;

/// <summary>What a method remembers from one iteration to the next, besides the iterate. It never changes.</summary>
internal interface IMethodState;

/// <summary>A state that can also be read from an <see cref="EarlierMethodState"/>.</summary>
internal interface IMethodState<TSelf> : IMethodState
{
    /// <summary>Null if the numbers are another method's.</summary>
    static abstract TSelf? FromEarlier(double[] numbers, int valueCount);
}

/// <summary>From a checkpoint up to version 5, whose numbers do not say which method they belong to.</summary>
internal sealed record EarlierMethodState(double[] Numbers) : IMethodState;
